package housedir

import "github.com/novate-fx/novate/registrar/book"

type collateralSection struct{}

func (*collateralSection) reset() {}

func (*collateralSection) template() string { return "" }

func (*collateralSection) adopt(*book.Tx) error { return nil }
