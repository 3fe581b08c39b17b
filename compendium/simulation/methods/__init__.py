"""How each estimator runs on a block of samples: the public functions' kernels, without their checks."""
