"""Choose one plan from a matrix of candidates: step B of the paper, and our own ways."""
