package schedule_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec/spectest"
)

func TestTimersFireOnceInOrderAtTheirOwnTime(t *testing.T) {
	nine := spectest.Time("2026-06-15T09:00:00Z")
	house, err := registrar.Open(t.Context(), embedded.Memory(), registrar.Options{Clock: func() time.Time { return nine }})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = house.Close(t.Context()) })
	err = house.Do(t.Context(), registrar.Command{Decide: func(tx *book.Tx) error {
		tx.SetTimer(book.Timer{At: nine.Add(-2 * time.Hour), Kind: "hourly"})
		return nil
	}})
	if err != nil {
		t.Fatal(err)
	}

	var fired []string
	broken := true
	scheduler := schedule.New(house, zerolog.Nop())
	scheduler.OnStep("hourly", func(tx *book.Tx, timer book.Timer) error {
		if broken && timer.At.Hour() == 11 {
			return errors.New("broken")
		}
		fired = append(fired, timer.At.Format("15")+" at "+tx.Now.Format("15"))
		tx.SetTimer(book.Timer{At: timer.At.Add(time.Hour), Kind: "hourly"})
		return nil
	})
	to := nine.Add(3*time.Hour + time.Minute)
	if err := scheduler.AdvanceTo(t.Context(), to); err == nil || house.Now().Hour() != 11 {
		t.Fatalf("time went on to %s past a failed step: %v", house.Now(), err)
	}
	broken = false
	if err := scheduler.AdvanceTo(t.Context(), to); err != nil || !house.Now().Equal(to) {
		t.Fatalf("the time is %s: %v", house.Now(), err)
	}
	if want := []string{"07 at 09", "08 at 09", "09 at 09", "10 at 10", "11 at 11", "12 at 12"}; !slices.Equal(fired, want) {
		t.Errorf("fired %v, want %v", fired, want)
	}
}
