package housedir

import "github.com/novate-fx/novate/registrar/book"

type treasurySection struct{}

func (*treasurySection) reset() {}

func (*treasurySection) template() string { return "" }

func (*treasurySection) adopt(*book.Tx) error { return nil }
