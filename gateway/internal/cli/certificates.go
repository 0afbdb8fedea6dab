package cli

import (
	"encoding/pem"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func certificatesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "certificates CODE", Short: "List, tie or untie a party's client certificates", Args: arguments(1, 1, "one party's code"),
		Example: `  novate certificates tie VENUE venue.pem --house live
  novate certificates VENUE --house live
  novate certificates untie VENUE 3f9a0c51d2e84b06a7c1e5f2b8d94037c6a1f0e9d8b7a65c4d3e2f1a0b9c8d7e --house live`,
	}
	tie := &cobra.Command{Use: "tie CODE FILE", Short: "Make a party need a client certificate", Args: arguments(2, 2, "a party's code and a PEM file")}
	untie := &cobra.Command{Use: "untie CODE FINGERPRINT", Short: "Withdraw a client certificate", Args: arguments(2, 2, "a party's code and a fingerprint")}
	cmd.AddCommand(
		asClient(tie, func(c *client, args []string) error {
			certificate, err := readCertificate(args[1])
			if err != nil {
				return err
			}
			// The file may hold the key too, which must not travel.
			alone := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Raw})
			return ask(c, api.PostCertificate, byCodeWith(args[0], api.NewCertificate{PEM: string(alone)}), c.printCertificates)
		}),
		asClient(untie, func(c *client, args []string) error {
			return ask(c, api.DeleteCertificate, api.CertificateRequest{Code: spec.PartyCode(args[0]), Fingerprint: args[1]}, c.printCertificates)
		}),
	)
	return asClient(withExport(cmd, api.GetCertificates.Route), func(c *client, args []string) error {
		return ask(c, api.GetCertificates, byCode(args[0]), c.printCertificates)
	})
}

func (c *client) printCertificates(tied api.Certificates) {
	if len(tied.Certificates) == 0 {
		c.line("%s has no certificate, so its secret alone lets it in.", tied.Party)
		return
	}
	t := newTable("FINGERPRINT", "EXPIRES", "SUBJECT")
	for _, certificate := range tied.Certificates {
		t.add(certificate.Fingerprint, instant(certificate.Expires), certificate.Subject)
	}
	t.print(c)
}
