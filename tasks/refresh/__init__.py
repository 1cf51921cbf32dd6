"""Planning and running the steps, caching their results, and publishing a release."""
