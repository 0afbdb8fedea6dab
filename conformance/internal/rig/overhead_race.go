//go:build race

package rig

// Overhead allows for the race detector, which is in the house too.
const Overhead = 5
