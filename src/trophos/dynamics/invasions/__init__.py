"""What follows from the equilibria of all subsets of a pool, and from who can invade each."""
