"""One module for each model. The harness finds every function in them that is marked with @job."""
