"""Ex-post allocation rules: tournaments, and lotteries over hierarchies."""
