"""L(M, b) in other tools, each written as its users would for speed."""
