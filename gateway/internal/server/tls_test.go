package server

import (
	"errors"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/housedir"
)

func TestPlaintextBeyondLoopbackNeedsTheFlag(t *testing.T) {
	const home = "127.0.0.1:1"
	for address, exposed := range map[string]bool{
		":1": false, "127.0.0.2:1": false, "[::1]:1": false, "0.0.0.0:1": true, "[::]:1": true, "192.0.2.1:1": true, "[::ffff:192.0.2.1]:1": true,
	} {
		for _, ports := range [][2]string{{address, home}, {home, address}} {
			var o Options
			if err := errors.Join(o.FIX.Set(ports[0]), o.HTTP.Set(ports[1])); err != nil {
				t.Fatal(err)
			}
			if err := o.checkExposure(housedir.TLS{}); (err != nil) != exposed {
				t.Errorf("%v with no TLS: %v; want a refusal: %t", ports, err, exposed)
			}
			if err := o.checkExposure(housedir.TLS{Certificate: "house.pem", Key: "house.key"}); err != nil {
				t.Errorf("%v with TLS: %v", ports, err)
			}
			o.AllowPlaintext = true
			if err := o.checkExposure(housedir.TLS{}); err != nil {
				t.Errorf("%v with the flag: %v", ports, err)
			}
		}
	}
}
