"""The textbook tests. They read `Block.uniform`, so they are fair at any resolution."""
