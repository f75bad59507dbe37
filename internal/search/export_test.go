package search

// Score lets the brute-force test rank by Hartigan's rule.
var Score = (*Gains).score
