package schedule

// SnapshotAfter sets the fewest records between two snapshots.
func (s *Scheduler) SnapshotAfter(records uint64) { s.snapshotAfter = records }
