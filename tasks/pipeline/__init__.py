"""What every subject shares: loading sources, running steps, publishing."""
