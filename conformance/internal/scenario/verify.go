package scenario

import (
	"fmt"
	"os/exec"
)

func init() {
	// The embedded store has one reader, so the house stops for the check.
	say(`The books are sound`, func(r *run, _ []string) error {
		err := r.house.Stop(r.ctx)
		if r.close(); err != nil {
			return err
		}
		if printed, err := exec.CommandContext(r.ctx, r.Binary, "verify", r.house.Home()).CombinedOutput(); err != nil {
			return fmt.Errorf("novate verify: %w\n%s", err, printed)
		}
		return r.house.Start(r.ctx)
	})
}
