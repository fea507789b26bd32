"""Training. Call `runtime.load_tensorflow` before importing a module that uses TensorFlow."""
