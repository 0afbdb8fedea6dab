package housedir

import (
	"path/filepath"
	"time"
)

// OpenID says how this process deals with the parties' identity providers. It is not journalled.
type OpenID struct {
	Authorities string `toml:"authorities"`
	// Secrets is a folder with a file for each confidential client. No request can name a file, and so none can have one sent away.
	Secrets string `toml:"secrets"`
	TimeOut period `toml:"time_out"`
	// TokensLast bounds the tokens of a provider's users, since the house is not told when it stops vouching for one.
	TokensLast period `toml:"tokens_last"`
}

var defaultOpenID = OpenID{Secrets: "openid-secrets", TimeOut: period{10 * time.Second}, TokensLast: period{7 * 24 * time.Hour}}

// resolve takes relative paths from the house's directory.
func (o *OpenID) resolve(d Dir) {
	if o.Authorities != "" && !filepath.IsAbs(o.Authorities) {
		o.Authorities = d.path(o.Authorities)
	}
	if !filepath.IsAbs(o.Secrets) {
		o.Secrets = d.path(o.Secrets)
	}
}
