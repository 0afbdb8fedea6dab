package housedir

import "github.com/novate-fx/novate/registrar/book"

type deliverySection struct{}

func (*deliverySection) reset() {}

func (*deliverySection) template() string { return "" }

func (*deliverySection) adopt(*book.Tx) error { return nil }
