package cli

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/sandbox"
	"github.com/novate-fx/novate/spec"
)

// patience is how long a client waits for one answer. It is longer than any long poll.
const patience = 2 * time.Minute

// client calls a running house as one party.
type client struct {
	output
	ctx    context.Context
	url    *url.URL
	secret string
	web    *http.Client
	// tls serves both ports. It is nil if the house has none.
	tls *tls.Config
	// key is the idempotency key, if there is one, and keyed counts the requests sent under it.
	key   string
	keyed int
	etags etags
	// why is sent with each request that acts.
	why statedReason
	// export is nil unless the command is to print CSV.
	export *export
}

// asClient gives a command the flags that find a house, and runs it with a client.
func asClient(cmd *cobra.Command, run func(c *client, args []string) error) *cobra.Command {
	flags := cmd.Flags()
	address := flags.String("url", "", "the house's HTTP address (default $NOVATE_URL)")
	dir := flags.String("house", "", "take the address and the secret from the house's `DIR`, not from $NOVATE_URL and $NOVATE_TOKEN")
	party := flags.String("as", "", "with --house, act as this `PARTY` (default "+string(sandbox.Operator)+")")
	asJSON := flags.Bool("json", false, "print JSON, for scripts")
	key := flags.String("idempotency-key", "", "a `KEY` of your own for what this command changes, so that running it again cannot act twice")
	var files tlsFiles
	files.addFlags(cmd)
	tags := newETags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		c := &client{output: output{cmd.OutOrStdout(), *asJSON}, ctx: cmd.Context(), key: *key, etags: *tags, why: reasonOf(cmd), export: exportOf(cmd)}
		if c.secret, err = findSecret(housedir.Dir(*dir), spec.PartyCode(strings.ToUpper(*party))); err != nil {
			return err
		}
		if err := c.connect(housedir.Dir(*dir), *address, files); err != nil {
			return err
		}
		if err := run(c, args); !errors.Is(err, errExported) {
			return err
		}
		return nil
	}
	return cmd
}

func findSecret(dir housedir.Dir, party spec.PartyCode) (string, error) {
	switch token := strings.TrimSpace(os.Getenv("NOVATE_TOKEN")); {
	case dir != "":
		return dir.Secret(cmp.Or(party, sandbox.Operator))
	case party != "":
		return "", errors.New("--as needs --house DIR, whose credentials.json has the party's secret")
	case token == "":
		return "", errors.New("say who you are: pass --house DIR --as PARTY, or put the party's secret in NOVATE_TOKEN")
	default:
		return token, nil
	}
}

// findHouse lets a directory outrank the environment, so that one house's secret never goes to another.
func findHouse(dir housedir.Dir, address string) (*url.URL, error) {
	if address == "" && dir != "" {
		recorded, err := dir.Addresses()
		if err != nil {
			return nil, err
		}
		if address = recorded.HTTP; recorded.Certificate != "" {
			address = "https://" + address
		}
	}
	if address = cmp.Or(address, os.Getenv("NOVATE_URL")); address == "" {
		return nil, errors.New("say where the house is: pass --url or set NOVATE_URL, as in http://127.0.0.1:8080")
	}
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	base, err := url.Parse(address)
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, fmt.Errorf("%q is not the address of a house, such as http://127.0.0.1:8080", address)
	}
	return base, nil
}

// send returns the body of a success or of an answer in FpML, and otherwise an error that says what to do.
func (c *client) send(request api.Request) ([]byte, error) {
	ctx, cancel := context.WithTimeout(c.ctx, patience)
	defer cancel()
	response, err := c.open(ctx, request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return io.ReadAll(response.Body)
}

// open is send for an answer that may be too long to hold. The caller closes its body.
func (c *client) open(ctx context.Context, asked api.Request) (*http.Response, error) {
	target := c.url.JoinPath(asked.Path)
	target.RawQuery = asked.Query.Encode()
	request, err := http.NewRequestWithContext(ctx, asked.Method, target.String(), bytes.NewReader(asked.Body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+c.secret)
	if asked.MediaType != "" {
		request.Header.Set("Content-Type", asked.MediaType)
	}
	if c.key != "" && asked.Method != http.MethodGet {
		request.Header.Set(api.KeyHeader, c.nextKey())
	}
	c.etags.send(request)
	c.why.addTo(request)
	response, err := c.web.Do(request)
	if err != nil && c.ctx.Err() != nil {
		return nil, c.ctx.Err()
	}
	if err != nil {
		return nil, c.unreached(err)
	}
	if response.StatusCode == http.StatusOK || strings.HasPrefix(response.Header.Get("Content-Type"), "application/xml") {
		c.etags.receive(response)
		return response, nil
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, err
	}
	if response.StatusCode == http.StatusAccepted {
		return nil, c.showWaiting(data)
	}
	return nil, c.explain(response.Status, data)
}

// nextKey gives each request of a command that makes several its own key.
func (c *client) nextKey() string {
	if c.keyed++; c.keyed > 1 {
		return fmt.Sprintf("%s#%d", c.key, c.keyed)
	}
	return c.key
}

func (c *client) explain(status string, body []byte) error {
	var failure api.Failure
	if json.Unmarshal(body, &failure) != nil || failure.Error.Code == "" {
		return fmt.Errorf("%s answered %s, and not as a house does; check the address, and whether it needs https://", c.url.Redacted(), status)
	}
	reason := &spec.Reason{Code: failure.Error.Code, Text: failure.Error.Message}
	switch reason.Code {
	case api.Unauthenticated:
		return fmt.Errorf("the house at %s does not know this secret; check NOVATE_TOKEN, or that --house names this house's directory, and --tls-cert if the party has a certificate", c.url.Redacted())
	case spec.Forbidden:
		return fmt.Errorf("%w\nto act as another party, use --as or NOVATE_TOKEN", reason)
	default:
		return reason
	}
}
