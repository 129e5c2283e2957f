package target

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/rpclient"
)

// KeySource gives a private key, in PEM or as a JWK, as text or in a file.
type KeySource struct {
	PrivateKey     string `yaml:"private_key"`
	PrivateKeyFile string `yaml:"private_key_file"`
	KeyID          string `yaml:"key_id"`
}

func (s KeySource) hasKey() bool { return s.PrivateKey != "" || s.PrivateKeyFile != "" }

// Key reads the key. It is nil when none is given.
func (s KeySource) Key() (*rpclient.Key, error) {
	data := []byte(s.PrivateKey)
	switch {
	case !s.hasKey():
		return nil, nil
	case s.PrivateKey != "" && s.PrivateKeyFile != "":
		return nil, errors.New("both private_key and private_key_file are given; keep one")
	case s.PrivateKeyFile != "":
		var err error
		if data, err = configfile.Read(s.PrivateKeyFile); err != nil {
			return nil, fmt.Errorf("private_key_file: %w", err)
		}
	}
	key, err := rpclient.ParseKey(data)
	if err != nil {
		return nil, fmt.Errorf("%s holds no private key (%w); give one in PEM or as a JWK", cmp.Or(s.PrivateKeyFile, "private_key"), err)
	}
	key.ID = cmp.Or(s.KeyID, key.ID)
	return key, nil
}
