package hosted

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/safefile"
)

// KeepKeys signs with the keys in a file, which it makes if there is none. It must come before any request.
func (i *Issuer) KeepKeys(path string) error {
	data, err := safefile.ReadOrCreate(path, configfile.Read, i.exportKeys)
	if err != nil {
		return fmt.Errorf("keys file %s: %w", path, err)
	}
	if err := importKeys(i.Keys, data); err != nil {
		return fmt.Errorf("keys file %s is unreadable and was left as it is; mend it, or remove it to get new keys: %w", path, err)
	}
	i.keysFile = path
	// A file of the user's own stays untouched if it has what tokens are signed with.
	if i.Keys.Held().Covers(i.algorithmsInUse()) {
		return nil
	}
	return i.saveKeys()
}

func importKeys(ring *jose.Ring, data []byte) error {
	text, err := configfile.Text(data)
	if err != nil {
		return err
	}
	return ring.Import([]byte(text))
}

// mayReplace refuses a file that is there but no longer holds keys, as in the middle of an edit.
func mayReplace(path string) error {
	data, err := configfile.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return importKeys(jose.NewRing(""), data)
}

func (i *Issuer) algorithmsInUse() oauth.List {
	algs := oauth.List{i.Settings().Signing.DefaultAlg}
	for _, client := range i.Directory().Clients() {
		algs = algs.With(client.IDTokenAlg, client.AccessTokenAlg, client.UserInfoAlg)
	}
	return algs.Keep(jose.IsAsymmetric)
}

func (i *Issuer) exportKeys() ([]byte, error) { return i.Keys.Export(i.Settings().Signing.Offered()) }

func (i *Issuer) saveKeys() error {
	if i.keysFile == "" {
		return nil
	}
	data, err := i.exportKeys()
	if err = errors.Join(err, mayReplace(i.keysFile)); err == nil {
		err = safefile.Replace(i.keysFile, data, safefile.Private)
	}
	if err != nil {
		return fmt.Errorf("the keys now in use cannot be saved in %s, so a restart would lose them: %w", i.keysFile, err)
	}
	return nil
}

// RotateKeys signs with new keys from now on, also after a restart if there is a keys file.
func (i *Issuer) RotateKeys() error {
	i.keysLock.Lock()
	defer i.keysLock.Unlock()
	i.Keys.Rotate()
	i.rotated = true
	return i.saveKeys()
}

// Reset returns to the starting state, and takes any rotation out of the keys file again.
func (i *Issuer) Reset() error {
	i.keysLock.Lock()
	defer i.keysLock.Unlock()
	if err := i.Server.Reset(); err != nil || !i.rotated {
		return err
	}
	i.rotated = false
	return i.saveKeys()
}
