package housedir

import "github.com/novate-fx/novate/registrar/book"

type exerciseSection struct{}

func (*exerciseSection) reset() {}

func (*exerciseSection) template() string { return "" }

func (*exerciseSection) adopt(*book.Tx) error { return nil }
