*The score test.* Fit the random-effects model, and write $u_i = 1 \/ (tau^2 + v_i)$ and $e_i = y_i - hat(mu)$. Let $O_i$ be 1
for a significant effect and 0 otherwise. The step model's score for $lambda$, at $lambda = 1$, is $sum (P_i - O_i) = E - O$.
With the slopes $a = partial E \/ partial mu$ and $b = partial E \/ partial tau^2$, an effect's contribution to it, including
its pull on the two estimates, is
$ F_i = P_i - O_i + (a u_i e_i) / (sum u_j) + (b u_i (u_i e_i^2 - 1)) / (sum u_j^2). $
For independent effects, the score test divides $E - O$ by the root of the expected value of $sum F_i^2$, which is
$ sum P_i (1 - P_i) - a^2 / (sum u_j) - (2 b^2) / (sum u_j^2). $

*The adjusted mean* is the posterior mean of $mu$, and its interval holds the middle 95% of the posterior. The prior
probabilities are 3/8 for full reporting with normal true effects, 1/8 for full reporting with half-normal ones, 1/4 for the
six step functions of #cite(<bartos2023>, form: "prose") together, and 1/4 for p-hacking by a uniformly distributed share of
the studies. Let $s$ be the size of a large effect, which is 1 for standardised differences, 1.81 for log odds ratios, and
taken from the data for regression slopes. Then $mu$ is normal around 0, with a standard deviation that is equally likely to be $0.15 s$ or $s$. And
$tau$ is equally likely to be 0, or inverse gamma with shape 1 and scale $0.15 s$. The likelihood of $k$ effects is raised to
the power $min(1, 100 \/ k, 1 \/ D)$, where $D$ is the factor by which dependence inflates the variance of their mean. We
integrate by quadrature.
