package portal_test

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// walkPeople is the same for a party of each role.
func walkPeople(w *walk) {
	var redirects []string
	for _, party := range everyRole {
		redirects = append(redirects, w.site.redirectOf(party))
	}
	firm := startProvider(w.t, false, redirects...)
	firm.enrol("bob", "desk")
	for _, party := range everyRole {
		usersAreManaged(w, party)
		secretsAreReplaced(w, party)
		aProviderIsManaged(w, party, firm)
	}
	w.as(ops, "party?code=AAA")
	aFIXSecretComesAndGoes(w, "AAA")
}

// addsUser returns the new user's ID and token.
func (w *walk) addsUser(name string, rights ...string) (id, token string) {
	w.t.Helper()
	adding := w.open("Add a user").fill("name", name, "email", strings.ToLower(name+"@"+string(w.party))+".example", "token", "yes")
	for _, right := range rights {
		adding.fill(right, "yes")
	}
	adding.says(name + " will act for " + string(w.party)).reveals(func(shown string) {
		w.tokenGets(shown, http.StatusOK, `"name":"`+name)
		token = shown
	})
	users := read[struct{ Users []struct{ ID, Name string } }](w.user, w.party, "/v1/users").Users
	return users[len(users)-1].ID, token
}

// usersAreManaged does each thing to Bea in the list, and to Ann on her own page.
func usersAreManaged(w *walk, party spec.PartyCode) {
	var link string
	invited := func(name string) func(string) {
		return func(shown string) {
			_, link, _ = strings.Cut(shown, "#/")
			w.site.asks("", "POST /v1/login/invitation", `{"token": "`+strings.TrimPrefix(link, "invitation?token=")+`"}`, http.StatusOK, name)
		}
	}
	w.as(party, "users")
	w.open("Add a user").fill("name", "Al", "days", "30").refuses("Days are for a token")
	w.step("dismiss")
	ann, token := w.addsUser("Ann")
	bea, _ := w.addsUser("Bea")
	w.beside(bea, "Change").fill("trade", "yes").says("with the rights: view, trade").makes("users/"+bea, `{"rights": ["trade"]}`)
	w.beside(bea, "Invite or reset").says("They get a link").reveals(invited("Bea"))
	w.beside(bea, "Remove").says("cannot be undone").ends("users", `{"users": [{"name": "Bea"}]}`)

	w.as(party, "user?id="+ann)
	w.open("Change").fill("name", "Ann Lee").says("Ann Lee will act").makes("users/"+ann, `{"name": "Ann Lee"}`)
	w.open("Invite or reset").reveals(invited("Ann Lee"))
	aUserKeepsHerSignIn(w, link, token)

	w.as(party, "user?id="+ann)
	w.beside("first", "Revoke").says("stops working at once").ends("tokens?user="+ann, `{"tokens": [{"name": "first"}]}`)
	w.tokenGets(token, http.StatusUnauthorized, "")
	w.open("Remove").ends("users", `{"users": [{"name": "Ann Lee"}]}`)
}

// aUserKeepsHerSignIn follows an invitation's link. Her token is for the API.
func aUserKeepsHerSignIn(w *walk, link, token string) {
	const first, second = "marmalade lighthouse nine", "quince harbour ninety"
	w.token = token
	w.step("visit", link)
	phone := rigtest.Authenticator{Seed: strings.ReplaceAll(evaluate[string](w.user, "document.querySelector('.seed').textContent"), " ", "")}
	w.step("fill", []string{"new_password", first, "again", first, "code", phone.Next()})
	codes := strings.Fields(w.step("submit").Secret)
	if len(codes) != 8 {
		w.t.Fatalf("the recovery codes are %q:\n%s", codes, w.text())
	}

	// The second action shows that the first has set the password.
	w.asBearer(w.party, token, "password")
	w.open("Change password").fill("password", first, "code", codes[0], "new_password", second, "again", second).says("Your other logins will end").
		makes("login/password", `{"recovery_codes_left": 7}`)
	w.open("New recovery codes").fill("password", second, "code", codes[1]).says("will stop working").makes("login/password", `{"recovery_codes_left": 8}`)

	w.asBearer(w.party, token, "tokens")
	var made string
	w.open("Make a token").fill("name", "spreadsheet", "days", "7").says("It acts as you").reveals(func(shown string) { made = shown })
	w.tokenGets(made, http.StatusOK, "Ann Lee")
	w.beside("spreadsheet", "Revoke").ends("tokens", `{"tokens": [{"name": "spreadsheet"}]}`)
	w.tokenGets(made, http.StatusUnauthorized, "")
}

func secretsAreReplaced(w *walk, party spec.PartyCode) {
	w.as(party, "users")
	w.open("New secret").says("stops working at once").reveals(func(secret string) {
		w.tokenGets(w.token, http.StatusUnauthorized, "")
		w.tokenGets(secret, http.StatusOK, string(party))
		w.token, w.house.Secrets[party] = secret, secret
	})
	aFIXSecretComesAndGoes(w, party)
}

func aFIXSecretComesAndGoes(w *walk, party spec.PartyCode) {
	path := fmt.Sprintf("parties/%s/fix-secret", party)
	w.tokenGets(w.open("New FIX secret").says("only the new secret will log it on").makes(path, `{"separate": true}`).Secret, http.StatusUnauthorized, "")
	w.open("Withdraw the FIX secret").says("its password again").makes(path, `{"separate": false}`)
}

func aProviderIsManaged(w *walk, party spec.PartyCode, firm *provider) {
	path := fmt.Sprintf("parties/%s/provider", party)
	if party == ops {
		w.as(ops, "provider")
		w.open("Set a provider").fill("issuer", firm.issuer, "client_id", "a-slip").says("will contact the issuer").makes(path, `{"client_id": "a-slip"}`)
		w.open("Change the provider").fill("client_id", publicClient).says("signed out at once").makes(path, `{"client_id": "`+publicClient+`"}`)
	} else {
		w.call(ops, http.MethodPut, "/v1/"+path, fmt.Sprintf(`{"issuer": %q, "client_id": %q}`, firm.issuer, publicClient))
		w.as(party, "provider")
	}
	w.open("Add a group").fill("group", "desk").refuses("Tick at least one right").fill("trade", "yes").makes(path, `{"groups": {"desk": ["trade"]}}`)
	w.beside("desk", "Change").fill("risk", "yes").says("takes effect at once").makes(path, `{"groups": {"desk": ["trade", "risk"]}}`)

	w.call(party, http.MethodDelete, "/v1/users/"+w.site.signsIn(firm, party, "bob", http.StatusOK).id, "")
	w.as(party, "provider")
	w.beside("bob", "Allow back").says("They can sign in again").ends(path, `{"barred": [{"name": "bob Example"}]}`)
	w.beside("desk", "Remove").says("signed out at once").ends(path, `{"groups": {"desk": ["trade"]}}`)
	w.open("Remove the provider").says("their tokens are revoked").ends(path, `{"client_id": "`+publicClient+`"}`)
}
