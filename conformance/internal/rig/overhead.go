//go:build !race

package rig

// Overhead is how many times more time or memory a house may take than the released binary would.
const Overhead = 1
