package cli

import (
	"errors"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

func usersCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "users [ID]", Short: "List, show, add, change or remove a party's users", Args: arguments(0, 1, "at most one user's ID"), Example: `  novate users add 'Ann Lee' trade,treasury --email ann@example.com --house sandbox --as AAA
  novate users --house sandbox --as AAA
  novate users U000000000001 --house sandbox --as AAA
  novate users change U000000000001 --rights view --house sandbox --as AAA
  novate users remove U000000000001 --house sandbox --as AAA`}
	remove := &cobra.Command{Use: "remove ID", Short: "Remove a user, and end their tokens and logins at once", Args: arguments(1, 1, "one user's ID")}
	cmd.AddCommand(addUserCommand(), changeUserCommand(), asClient(remove, func(c *client, args []string) error {
		return ask(c, api.DeleteUser, byID(people.UserID(args[0])), func(u api.User) {
			c.line("%s of %s is removed, and their tokens and logins have ended.", u.Name, u.Party)
		})
	}))
	cmd.AddCommand(signInCommands()...)
	list := withFilters(cmd, api.GetUsers, api.UsersRequest{})
	return asClient(cmd, func(c *client, args []string) error {
		if len(args) == 1 {
			return ask(c, api.GetUser, byID(people.UserID(args[0])), c.printUser)
		}
		return list.ask(c, api.UsersRequest{}, func(all api.Users) {
			c.printUsers(all.Users)
			c.readOn("after", all.Next)
		})
	})
}

func addUserCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "add NAME RIGHTS", Short: "Add a user, and print their first token once",
		Args: arguments(2, 2, "a name, and rights with commas, from "+people.AllRights().String()),
	}
	party := cmd.Flags().String("party", "", "for an operator, the `CODE` of the user's party (default your own)")
	email := cmd.Flags().String("email", "", "the user's `ADDRESS`, which a program need not have")
	noToken := cmd.Flags().Bool("no-token", false, "make no token, for someone who will sign in by invitation")
	expires := expiresFlag(cmd)
	return asClient(cmd, func(c *client, args []string) error {
		user := api.NewUser{Party: spec.PartyCode(*party), Name: args[0], Email: *email, Rights: rightsIn(args[1]), NoToken: *noToken, TokenExpires: *expires}
		return ask(c, api.PostUser, with(user), func(added api.AddedUser) {
			c.line("%s of %s is the user %s, with the rights %s.", added.Name, added.Party, added.ID, added.Rights)
			if added.Token != "" {
				c.printToken(added.TokenID, added.TokenExpires, added.Token)
			}
		})
	})
}

func changeUserCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "change ID", Short: "Change a user's name, email or rights", Args: arguments(1, 1, "one user's ID")}
	var edit api.UserEdit
	given := func(name, usage string, set func(string)) {
		cmd.Flags().Func(name, usage, func(text string) error {
			set(text)
			return nil
		})
	}
	given("name", "the new `NAME`", func(text string) { edit.Name = &text })
	given("email", "the new `ADDRESS`", func(text string) { edit.Email = &text })
	given("rights", "all the `RIGHTS` that the user is to have, with commas", func(text string) { edit.Rights = new(rightsIn(text)) })
	return asClient(cmd, func(c *client, args []string) error {
		if edit == (api.UserEdit{}) {
			return usageError{cmd, errors.New("change takes --name, --email or --rights")}
		}
		return ask(c, api.PatchUser, byIDWith(people.UserID(args[0]), edit), c.printUser)
	})
}

// rightsIn leaves it to the house to judge the words.
func rightsIn(text string) people.Rights {
	rights := people.Rights{}
	for word := range strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")) {
		rights = append(rights, people.Right(word))
	}
	return rights
}

func (c *client) printUser(user api.User) { c.printUsers([]api.User{user}) }

func (c *client) printUsers(users []api.User) {
	t := newTable("ID", "PARTY", "NAME", "EMAIL", "RIGHTS", "ADDED", "REMOVED")
	for _, u := range users {
		t.add(string(u.ID), string(u.Party), u.Name, u.Email, u.Rights.String(), instant(u.Added), instantOr(u.Removed, ""))
	}
	t.print(c)
}

func instantOr(at time.Time, otherwise string) string {
	if at.IsZero() {
		return otherwise
	}
	return instant(at)
}
