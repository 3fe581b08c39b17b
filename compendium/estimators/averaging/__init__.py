"""Bayesian averaging over models of bias, by quadrature."""
