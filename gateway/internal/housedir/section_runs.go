package housedir

import "github.com/novate-fx/novate/registrar/book"

type runsSection struct{}

func (*runsSection) reset() {}

func (*runsSection) template() string { return "" }

func (*runsSection) adopt(*book.Tx) error { return nil }
