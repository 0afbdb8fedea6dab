package mailer

import (
	"context"
	"math/rand/v2"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/spec"
)

// SendUnrecorded makes one attempt at a letter that is in no mailbox. Those are journalled, and this one may hold a secret.
func (s *Server) SendUnrecorded(ctx context.Context, house spec.House, letter letters.Letter, to string) error {
	letter.Number = rand.Uint64() // It only sets the Message-ID apart.
	return s.send(ctx, house, letter, to)
}
