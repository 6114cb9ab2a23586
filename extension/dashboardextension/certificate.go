package dashboardextension

import (
	"bytes"
	"crypto/tls"
	"encoding/pem"
	"errors"
	"os"
	"slices"
	"sync"
)

const maxHeldCertificates = 8

// trustingOwnCertificate accepts only the certificate that the collector's own receiver is given. The usual check
// would fail, since that names the host as others reach it. A renewed file is served only after a while, so each
// certificate that the file has held is accepted.
func trustingOwnCertificate(path string) *tls.Config {
	var (
		mu   sync.Mutex
		held [][]byte
	)
	isOwn := func(served []byte) bool {
		mu.Lock()
		defer mu.Unlock()
		text, _ := os.ReadFile(path) // then only the earlier ones are known
		block, rest := pem.Decode(text)
		for block != nil && block.Type != "CERTIFICATE" {
			block, rest = pem.Decode(rest)
		}
		if block != nil && (len(held) == 0 || !bytes.Equal(held[len(held)-1], block.Bytes)) {
			held = append(held[max(len(held)-maxHeldCertificates, 0):], block.Bytes)
		}
		return slices.ContainsFunc(held, func(own []byte) bool { return bytes.Equal(own, served) })
	}
	isOwn(nil)
	return &tls.Config{
		InsecureSkipVerify: true, // VerifyConnection takes its place
		VerifyConnection: func(state tls.ConnectionState) error {
			if !isOwn(state.PeerCertificates[0].Raw) {
				return errors.New("the receiver's certificate is not the one in " + path)
			}
			return nil
		},
	}
}
