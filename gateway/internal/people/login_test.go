package people

import (
	"fmt"
	"testing"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
)

func TestLoginsAreBoundedForEachHolderAndClearedOnceExpired(t *testing.T) {
	s, morning := book.NewState(), time.Date(2026, 6, 15, 9, 0, 0, 0, time.UTC)
	begin := func(user UserID, cookie string, now time.Time) {
		s.Record++
		BeginLogin(book.Begin(s, now, nil), Login{Party: "AAA", User: user, Cookie: roster.SecretHash(cookie), Expires: now.Add(time.Hour)}, now)
	}
	begin("", "secret", morning)
	for i := range 101 {
		begin("U1", fmt.Sprint(i), morning)
	}
	for cookie, want := range map[roster.SecretHash]bool{"secret": true, "0": false, "1": true, "100": true} {
		if stands := FindLogin(s, cookie, morning) != nil; stands != want || FindLogin(s, cookie, morning.Add(time.Hour)) != nil {
			t.Errorf("the login %s stands: %t, or does not expire", cookie, stands)
		}
	}
	begin("U2", "first", morning.Add(2*time.Hour))
	begin("U2", "second", morning.Add(2*time.Hour))
	if left := logins.Len(s); left != 2 {
		t.Errorf("%d logins are left, want 2", left)
	}
}
