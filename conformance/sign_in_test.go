//go:build unix

package conformance_test

import (
	"bytes"
	"compress/gzip"
	"crypto/tls"
	"encoding/base32"
	"encoding/base64"
	"encoding/hex"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
)

const (
	byPassword = "POST /v1/login/password"
	recovering = "POST /v1/login/recovery"
	whoAmI     = "GET /v1/me"
)

func TestSignInFromInvitationToRemoval(t *testing.T) {
	t.Parallel()
	s := &signInStory{t: t, house: securityServe(t, `level = "info"`, `level = "trace"`)}
	s.anInvitationWorksOnce()
	s.aCodeWorksOnce()
	s.aNewPasswordEndsOtherLogins()
	s.eitherFactorCanBeRecovered()
	s.aResetEndsEverything()
	s.aStrangerLearnsNothingAndLocksNobodyOut()
	s.nothingIsKeptInAUsableForm()
}

func (s *signInStory) anInvitationWorksOnce() {
	const accepting, good = "POST /v1/login/invitation/accept", "quince harbour ninety"
	user, browser := s.add("isabella", "trade"), s.visitor()
	s.bearing(s.house.Secrets["BBB"]).expect(http.StatusNotFound, "POST /v1/users/"+user.ID+"/invitation", nil)
	_, printed, _ := strings.Cut(novate(s.t, 0, "users", "invite", user.ID, "--house", s.house.Home(), "--as", "AAA"), "\nhttp://"+s.house.HTTP+"/#/invitation?token=")
	replaced := strings.TrimSpace(printed)
	browser.expect(http.StatusOK, "POST /v1/login/invitation", signInFields{"token": replaced})
	token := s.invite(user, "invitation")
	browser.expect(http.StatusNotFound, "POST /v1/login/invitation", signInFields{"token": replaced})
	s.bearing(token).expect(http.StatusUnauthorized, whoAmI, nil)

	seed := browser.expect(http.StatusOK, "POST /v1/login/invitation", signInFields{"token": token}, "otpauth://totp/").Seed
	code := (&rigtest.Authenticator{Seed: seed}).Next()
	for password, why := range map[string]string{
		"zebra-7-qx": "12 to 256", strings.Repeat("zebra-7-qx", 26): "12 to 256", "Password1234567": "too easy", "Isabella.isabella1": "too easy", "xyxyxyxyxyxyxy": "too easy",
	} {
		browser.expect(http.StatusBadRequest, accepting, signInFields{"token": token, "seed": seed, "password": password, "code": code}, why)
	}
	browser.expect(http.StatusBadRequest, accepting, signInFields{"token": token, "seed": seed, "password": good, "code": "12345"}, "the code")
	browser.expect(http.StatusBadRequest, accepting, signInFields{"token": token, "seed": "AAAA", "password": good, "code": code}, "the seed")

	choice, elsewhere := signInFields{"token": token, "seed": seed, "password": good, "code": code}, s.visitor()
	elsewhere.headers.Set("Sec-Fetch-Site", "cross-site")
	elsewhere.expect(http.StatusForbidden, accepting, choice, "another site")
	s.twiceAtOnce(accepting, choice, http.StatusNotFound)
	s.bearing(s.house.Secrets["AAA"]).expect(http.StatusConflict, "POST /v1/users/"+user.ID+"/invitation", nil, "has a password already")
}

func (s *signInStory) twiceAtOnce(route string, body signInFields, refusal int) {
	s.t.Helper()
	var both sync.WaitGroup
	statuses := make([]int, 2)
	for i := range statuses {
		both.Go(func() { statuses[i] = s.visitor().send(route, body).status })
	}
	both.Wait()
	if slices.Sort(statuses); statuses[0] != http.StatusOK || statuses[1] != refusal {
		s.t.Errorf("%s twice at once: %v, want 200 and %d", route, statuses, refusal)
	}
}

func (s *signInStory) aCodeWorksOnce() {
	user, browser := s.enrolled("colin")
	attempt, elsewhere := user.with(user.password, user.phone.Next()), s.visitor()
	elsewhere.headers.Set("Origin", "https://elsewhere.example")
	elsewhere.expect(http.StatusForbidden, byPassword, attempt, "another site")
	s.twiceAtOnce(byPassword, attempt, http.StatusUnauthorized)
	s.twiceAtOnce(byPassword, user.with(user.password, strings.NewReplacer("o", "0", "i", "1").Replace(strings.ToLower(user.recovery[0]))), http.StatusUnauthorized)

	s.house.Kill()
	check(s.t, s.house.Start(s.t.Context()))
	s.visitor().expect(http.StatusUnauthorized, byPassword, attempt)
	same(s.t, "the recovery codes left", browser.expect(http.StatusOK, "GET /v1/login/password", nil).Left, 7)
	browser.expect(http.StatusForbidden, "POST /v1/parties/AAA/secret", nil, "needs the right admin")
}

func (s *signInStory) aNewPasswordEndsOtherLogins() {
	const changing, next = "POST /v1/login/new-password", "crème brûlée on tuesday"
	user, browser := s.enrolled("paula")
	other := s.bearing(user.Token)
	other.expect(http.StatusOK, "POST /v1/login", nil, user.ID)
	other.headers.Del("Authorization")
	other.expect(http.StatusOK, whoAmI, nil)

	change := signInFields{"password": "not what it is", "code": user.phone.Next(), "new_password": next}
	browser.expect(http.StatusForbidden, changing, change, "the password or the code is wrong")
	change["password"] = user.password
	browser.headers.Set("Idempotency-Key", "K1")
	browser.expect(http.StatusBadRequest, changing, change, "takes no Idempotency-Key")
	browser.headers.Del("Idempotency-Key")
	browser.expect(http.StatusOK, changing, change)
	other.expect(http.StatusUnauthorized, whoAmI, nil)
	other.expect(http.StatusUnauthorized, byPassword, user.with(user.password, user.recovery[0]))

	// The accents are typed apart from their letters here, as some keyboards do.
	fresh := browser.expect(http.StatusOK, "POST /v1/login/recovery-codes", signInFields{"password": "cre\u0300me bru\u0302le\u0301e on tuesday", "code": user.recovery[0]}).RecoveryCodes
	other.expect(http.StatusUnauthorized, byPassword, user.with(next, user.recovery[1]))
	other.expect(http.StatusOK, byPassword, user.with(next, fresh[0]))
}

func (s *signInStory) eitherFactorCanBeRecovered() {
	user, first := s.enrolled("rashid")
	browser, lost := s.visitor(), *user
	asked := signInFields{"party": "AAA", "email": user.email, "recovery_code": user.recovery[0]}
	browser.expect(http.StatusBadRequest, recovering, asked, "either password or code")
	asked["code"] = "12345"
	browser.expect(http.StatusUnauthorized, recovering, asked)
	asked["code"] = user.phone.Next()
	browser.accept(user, browser.expect(http.StatusOK, recovering, asked).Token, "a password that was forgotten")
	first.expect(http.StatusUnauthorized, whoAmI, nil)
	first.expect(http.StatusUnauthorized, byPassword, user.with(user.password, lost.recovery[1]))

	asked = signInFields{"party": "AAA", "email": user.email, "recovery_code": user.recovery[0], "password": user.password}
	browser.accept(user, browser.expect(http.StatusOK, recovering, asked).Token, "a phone that fell in the river")
	s.visitor().expect(http.StatusOK, byPassword, user.with(user.password, user.phone.Next()))
}

func (s *signInStory) aResetEndsEverything() {
	user, browser := s.enrolled("zoe")
	admin, token := s.bearing(s.house.Secrets["AAA"]), s.invite(user, "reset")
	browser.expect(http.StatusUnauthorized, whoAmI, nil)
	browser.expect(http.StatusUnauthorized, byPassword, user.with(user.password, user.phone.Next()))
	s.bearing(user.Token).expect(http.StatusUnauthorized, whoAmI, nil)
	user.email = "zoe@example.org"
	admin.expect(http.StatusOK, "PATCH /v1/users/"+user.ID, signInFields{"email": user.email})
	browser.expect(http.StatusNotFound, "POST /v1/login/invitation", signInFields{"token": token})

	browser.accept(user, s.invite(user, "invitation"), "second thoughts on marmalade")
	admin.expect(http.StatusConflict, "PATCH /v1/users/"+user.ID, signInFields{"email": ""}, "signs in by it")
	admin.expect(http.StatusOK, "DELETE /v1/users/"+user.ID, nil)
	browser.expect(http.StatusUnauthorized, whoAmI, nil)
	browser.expect(http.StatusUnauthorized, byPassword, user.with(user.password, user.phone.Next()))
	admin.expect(http.StatusNotFound, "POST /v1/users/"+user.ID+"/reset", nil, "has been removed")
}

func (s *signInStory) aStrangerLearnsNothingAndLocksNobodyOut() {
	user, own := s.enrolled("tariq")
	stranger, code := s.visitor(), user.phone.Next()
	stranger.expect(http.StatusRequestEntityTooLarge, byPassword, signInFields{"email": strings.Repeat("x", 20_000)})
	wrong := stranger.expect(http.StatusUnauthorized, byPassword, user.with(user.password, "12345")).text
	for _, target := range []*signInUser{user, {email: "nobody@example.com"}} {
		// An allowance comes back with time, so a slow machine may get in more than five.
		answer, tries := stranger.send(byPassword, target.with("a guess at the password", code)), 1
		for ; answer.text == wrong && tries < 20; tries++ {
			answer = stranger.send(byPassword, target.with("a guess at the password", code))
		}
		if answer.status != http.StatusTooManyRequests || tries < 5 {
			s.t.Errorf("guess %d at %s: %d %s", tries, target.email, answer.status, answer.text)
		}
	}
	own.expect(http.StatusOK, byPassword, user.with(user.password, user.recovery[0]))
}

func (s *signInStory) nothingIsKeptInAUsableForm() {
	t, careless := s.t, s.add("careless", "admin")
	s.bearing(careless.Token).expect(http.StatusNotFound, "POST /v1/users/"+careless.Token+"/invitation", nil)
	s.visitor().expect(http.StatusNotFound, "POST /v1/login/provider", signInFields{"party": careless.Token})
	zipped := must(gzip.NewReader(bytes.NewReader(securityCall(t, s.house, "OPS", "GET /v1/backup", "").Body)))(t)
	places := map[string]string{"the backup": string(must(io.ReadAll(zipped))(t)), "the audit trail": get(t, s.house, "OPS", "/v1/audit?all=true&limit=1000")}
	s.house.Kill()
	places["the log"] = s.house.Log()
	var files bytes.Buffer
	check(t, filepath.WalkDir(s.house.Home(), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			files.Write(must(os.ReadFile(path))(t))
		}
		return err
	}))
	places["the journal and the store"] = files.String()
	// These show that the search could find something.
	contains(t, places["the log"], "sign-in refused", byPassword)
	for name, text := range places {
		if name != "the log" && !strings.Contains(text, "tariq@example.com") {
			t.Errorf("%s has not even a user's email", name)
		}
		for _, secret := range s.secrets {
			forms := [][]byte{[]byte(secret), []byte(strings.ReplaceAll(secret, "-", ""))}
			if raw, err := base32.StdEncoding.DecodeString(secret); err == nil {
				forms = append(forms, raw)
			}
			for _, form := range forms {
				if strings.Contains(text, string(form)) || strings.Contains(text, hex.EncodeToString(form)) || strings.Contains(text, base64.StdEncoding.EncodeToString(form[:len(form)/3*3])) {
					t.Errorf("%s has the secret %q", name, secret)
				}
			}
		}
	}
	if len(s.secrets) < 100 {
		t.Errorf("only %d secrets were looked for", len(s.secrets))
	}
}

func TestSignInSurvivesATakeover(t *testing.T) {
	t.Parallel()
	leader := failoverLeader(t, redistest.Start(t).URL(), time.Hour)
	standby, s := failoverStandBy(t, leader), &signInStory{t: t, house: leader}
	user, browser := s.enrolled("olga")
	check(t, leader.Stop(rigtest.Context(t)))
	standby.takesOver(t, time.Now())
	s.house = standby.house
	browser.expect(http.StatusOK, "DELETE /v1/login", nil, user.ID)
	browser.expect(http.StatusOK, byPassword, user.with(user.password, user.phone.Next()))
}

func TestSignInNeedsATiedCertificateToo(t *testing.T) {
	t.Parallel()
	house, own := securityServeTLS(t)
	s := &signInStory{t: t, house: house}
	tied, other := securityIssue(t, filepath.Join(house.Dir, "tied"), time.Hour), securityIssue(t, filepath.Join(house.Dir, "other"), time.Hour)
	showing := func(v *signInVisitor, shown ...tls.Certificate) *signInVisitor {
		v.web.Transport = &http.Transport{TLSClientConfig: own.trusted(shown...)}
		return v
	}
	const needs = "needs its client certificate"
	user := &signInUser{ID: "U000000000001", email: "ann@example.com"}
	novate(t, 0, "users", "add", "Ann", "trade", "--email", user.email, "--no-token", "--house", house.Home(), "--as", "AAA")
	novate(t, 0, "certificates", "tie", "AAA", tied.file, "--house", house.Home())
	link := showing(s.bearing(house.Secrets["AAA"]), tied.Certificate).expect(http.StatusOK, "POST /v1/users/"+user.ID+"/invitation", nil).Token

	// No refusal uses up the link or a code.
	browser := showing(s.visitor())
	seed := browser.expect(http.StatusOK, "POST /v1/login/invitation", signInFields{"token": link}).Seed
	choice := signInFields{"token": link, "seed": seed, "password": "quince harbour ninety", "code": (&rigtest.Authenticator{Seed: seed}).Next()}
	browser.expect(http.StatusForbidden, "POST /v1/login/invitation/accept", choice, needs)
	showing(browser, tied.Certificate).accept(user, link, choice["password"])
	showing(browser).expect(http.StatusUnauthorized, whoAmI, nil)
	right := user.with(user.password, user.phone.Next())
	browser.expect(http.StatusForbidden, byPassword, right, needs)
	browser.expect(http.StatusForbidden, recovering, signInFields{"party": "AAA", "email": user.email, "password": user.password, "recovery_code": user.recovery[0]}, needs)
	showing(browser, other.Certificate).expect(http.StatusForbidden, byPassword, right, needs)
	showing(browser, tied.Certificate).expect(http.StatusOK, byPassword, right)
	browser.expect(http.StatusOK, "GET /v1/login/password", nil, `"recovery_codes_left":8`)
}

func TestSignInIsByNameOnceThereIsAnAdministrator(t *testing.T) {
	t.Parallel()
	for setting, status := range map[string][2]int{"false": {http.StatusOK, http.StatusOK}, "true": {http.StatusForbidden, http.StatusUnauthorized}} {
		s := &signInStory{t: t, house: securityServe(t, "named_sign_in = false", "named_sign_in = "+setting)}
		logIn := func(token string) *signInVisitor {
			browser := s.bearing(token)
			browser.expect(http.StatusOK, "POST /v1/login", nil)
			browser.headers.Del("Authorization")
			return browser
		}
		s.add("trader", "trade")
		earlier, secret := logIn(s.house.Secrets["AAA"]), s.bearing(s.house.Secrets["AAA"])

		// An administrator who has no way in yet must not shut out whoever is to invite them.
		admin := s.add("admin", "admin")
		link := s.invite(admin, "reset")
		earlier.expect(http.StatusOK, whoAmI, nil)
		own := s.visitor()
		own.accept(admin, link, "quince harbour ninety")
		secret.expect(status[0], "POST /v1/login", nil)
		earlier.expect(status[1], whoAmI, nil)
		secret.expect(http.StatusOK, whoAmI, nil)
		logIn(s.house.Secrets["BBB"])

		named := logIn(own.expect(http.StatusOK, "POST /v1/tokens", signInFields{"name": "laptop"}).Token)
		tokens := must(rig.Get[struct{ Tokens []struct{ ID string } }](t.Context(), s.house, "AAA", "/v1/tokens?user="+admin.ID))(t).Tokens
		named.expect(http.StatusOK, "DELETE /v1/tokens/"+tokens[0].ID, nil)
		named.expect(http.StatusUnauthorized, whoAmI, nil)
	}
}
