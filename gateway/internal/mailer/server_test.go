package mailer

import (
	"bytes"
	"net/mail"
	"testing"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/spec"
)

func TestTextStaysInItsHeader(t *testing.T) {
	letter := letters.Letter{Party: "A\r\nCc: c@example.com", Subject: "call\r\nBcc: b@example.com\n\nbody"}
	message, err := compose(spec.House{Code: "NOVATE", LEI: "LEI"}, "house@example.com", "a@example.com", letter)
	if err != nil {
		t.Fatal(err)
	}
	var wire bytes.Buffer
	if _, err := message.WriteTo(&wire); err != nil {
		t.Fatal(err)
	}
	read, err := mail.ReadMessage(&wire)
	if err != nil {
		t.Fatal(err)
	}
	if h := read.Header; h.Get("Subject") != "NOVATE: call Bcc: b@example.com body" || h.Get("Bcc")+h.Get("Cc") != "" {
		t.Errorf("the headers are %q", h)
	}
}
