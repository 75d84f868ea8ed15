"""The fifteen tests of NIST SP 800-22, with the reference program's figures beside valid p-values."""
