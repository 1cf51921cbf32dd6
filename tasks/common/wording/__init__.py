"""Words for people, in English and French: numbers, the names of codes, and every sentence of a release."""
