"""Revenue-optimal auctions (Theorem 3). docs/theory/optimal-auction.md has the method."""
