package housedir

import "github.com/novate-fx/novate/registrar/book"

type compressionSection struct{}

func (*compressionSection) reset() {}

func (*compressionSection) template() string { return "" }

func (*compressionSection) adopt(*book.Tx) error { return nil }
