package housedir

import "testing"

func TestAnArchiveMayNotBeInTheStore(t *testing.T) {
	for url, refused := range map[string]bool{
		"file://store": true, "file://store/old": true, "file:///house/x/../store/old": true,
		"": false, "file://archive": false, "file://store-archive": false, "file:///store": false,
	} {
		var a Archive
		if err := a.URL.UnmarshalText([]byte(url)); err != nil {
			t.Fatal(err)
		}
		if err := a.check("/house"); (err != nil) != refused {
			t.Errorf("%q: %v", url, err)
		}
	}
}
