"""Training. `learner` and what uses it import TensorFlow, which `runtime` sets up before that."""
