package housedir

import "github.com/novate-fx/novate/registrar/book"

type marketSection struct{}

func (*marketSection) reset() {}

func (*marketSection) template() string { return "" }

func (*marketSection) adopt(*book.Tx) error { return nil }
