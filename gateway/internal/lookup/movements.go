package lookup

import (
	"context"
	"fmt"
	"strings"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Movements of collateral are keyed by reference and not by number, so they cannot be indexed
// afterwards in blocks. Each is listed by the command that makes it, and older ones all at once.
var (
	// movementsByTime has each movement's key under its member and its place, and again under no member.
	movementsByTime = book.NewLog[string]("movement_by_time")
	// movementsListed is set once those that an earlier release stored are listed too.
	movementsListed = book.NewCell[bool]("movements_listed")
)

// PlaceOf returns text that sorts movements by time. A lodgement keeps the place of its announcement.
func PlaceOf(m collateral.Movement) string {
	if !m.AnnouncedAt.IsZero() {
		m.At = m.AnnouncedAt
	}
	return fmt.Sprintf("%s/%s/%x", m.At.UTC().Format("20060102T150405.000000000"), m.Account, m.Reference)
}

// ListMovement is for the command that makes a movement.
func ListMovement(tx *book.Tx, m collateral.Movement) {
	member, place := string(m.Account.Member), PlaceOf(m)
	key := member + "/" + strings.ToUpper(m.Reference)
	movementsByTime.Put(tx, member+"/"+place, key)
	movementsByTime.Put(tx, "/"+place, key)
}

// LatestMovements returns, in no order, a member's movements or with none everybody's. They
// include the most that are wanted of the latest before a place, or of the latest of all.
func LatestMovements(ctx context.Context, view *book.State, from store.Reader, member spec.PartyCode, before string, most int) (found []collateral.Movement, _ error) {
	prefix := string(member) + "/"
	if !movementsListed.Value(view) {
		for m, err := range collateral.Movements.Scan(ctx, from, book.Prefix(strings.TrimPrefix(prefix, "/"))) {
			if err != nil {
				return nil, err
			}
			found = append(found, m)
		}
		return found, nil
	}
	span := book.Prefix(prefix)
	if span.Reverse = true; before != "" {
		span.To = prefix + before
	}
	var keys []string
	for key, err := range movementsByTime.Scan(ctx, from, span) {
		if err != nil {
			return nil, err
		}
		if keys = append(keys, key); len(keys) == most {
			break
		}
	}
	return collateral.Movements.ReadAll(ctx, from, keys)
}

// listOlderMovements leaves a house alone until it has too many to read whole. A repeat after a crash does no harm.
func listOlderMovements(ctx context.Context, house *registrar.Registrar) error {
	const atOnce = 128
	if movementsListed.Value(house.View()) {
		return nil
	}
	var batch []collateral.Movement
	write := func(last bool) error {
		return house.Do(ctx, registrar.Command{Cause: journal.Cause{Action: Action, Note: "movements"}, Alongside: true, Decide: func(tx *book.Tx) error {
			for _, m := range batch {
				ListMovement(tx, m)
			}
			if last {
				movementsListed.Set(tx, true)
			}
			return nil
		}})
	}
	begun := false
	for m, err := range collateral.Movements.Scan(ctx, house.Archives(), book.Span{}) {
		if err != nil {
			return err
		}
		if batch = append(batch, m); len(batch) == atOnce {
			if err := write(false); err != nil {
				return err
			}
			batch, begun = nil, true
		}
	}
	if !begun {
		return nil
	}
	return write(true)
}
