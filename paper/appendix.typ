*The step model's scores.* Write $z_i = (y_i - mu) \/ eta_i$, $c_i = (z_alpha sqrt(v_i) - mu) \/ eta_i$ and
$A_i = P_i + lambda (1 - P_i)$. Let $O_i$ be 1 for a significant effect and 0 otherwise, and $h_i = (1 - lambda) phi.alt(c_i) \/ A_i$.
CML sets to zero the sums of
$ S_(mu i) = (z_i - h_i) / eta_i, quad S_(tau^2 i) = (z_i^2 - 1 - c_i h_i) / (2 eta_i^2), quad
  S_(log lambda, i) = 1 - O_i - (lambda (1 - P_i)) / A_i. $
ARGL keeps the third, and replaces the first two by their values at $h_i = 0$, divided by $w(p_i)$. With $S_j$ the sum of
study $j$'s scores and $J$ the derivative of their total, the sandwich variance is $J^(-1) (sum_j S_j S_j^top) J^(-top)$.

*The efficient score.* With $u_i = 1 \/ eta_i^2$, $e_i = y_i - hat(mu)$, $a = sum phi.alt(c_i) sqrt(u_i)$ and
$b = sum c_i phi.alt(c_i) u_i \/ 2$, all at $lambda = 1$,
$ F_i = P_i - O_i + (a u_i e_i) / (sum u_j) + (b u_i (u_i e_i^2 - 1)) / (sum u_j^2), quad
  "var"(E - O) = sum P_i (1 - P_i) - a^2 / (sum u_j) - (2 b^2) / (sum u_j^2). $

*Bootstrap intervals.* The cluster bootstrap draws whole studies with replacement. The two-stage bootstrap then draws
effects within each drawn study. The fractional bootstrap gives each study an exponential weight. Let $q_p$ be the order
statistic at $(B + 1) p$ of the $B$ estimates $hat(mu)^*$, and $t_p$ that of $(hat(mu)^* - hat(mu)) \/ "se"^*$. The
percentile interval is $(q_(.025), q_(.975))$, the basic one $(2 hat(mu) - q_(.975), 2 hat(mu) - q_(.025))$, and the
studentized one $(hat(mu) - t_(.975) "se", hat(mu) - t_(.025) "se")$. The BCa interval takes $q$ at the probabilities
$Phi(z_0 + (z_0 + z) \/ (1 - g (z_0 + z)))$ for $z = plus.minus 1.96$. Here $Phi(z_0)$ is the share of $hat(mu)^*$ below
$hat(mu)$, and $g$ comes from the skewness of the estimates that leave out one study.

*Likelihood intervals.* With $ell$ the log-likelihood of p-uniform\* and $hat(ell)$ its maximum, the profile interval
holds the $mu$ with $max_tau ell(mu, tau) >= hat(ell) - 1.92$. The plug-in interval holds those with
$ell(mu, hat(tau)) >= hat(ell) - 1.92$.

*The interval score* of a 95% interval is its width, plus 40 times any distance by which it misses the truth.
