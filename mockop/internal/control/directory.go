package control

import (
	"cmp"
	"fmt"
	"net/http"
	"time"

	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/hosted"
	"github.com/opvet/opvet/mockop/internal/server"
)

type tokensBody struct {
	User      string         `yaml:"user"`
	Client    string         `yaml:"client"`
	Scope     string         `yaml:"scope"`
	Audience  []string       `yaml:"audience"`
	Org       string         `yaml:"org"`
	Nonce     string         `yaml:"nonce"`
	Claims    map[string]any `yaml:"claims"`
	ExpiresIn *time.Duration `yaml:"expires_in"`
}

func mintTokens(s *hosted.Issuer, r *http.Request) (any, error) {
	var body tokensBody
	if err := readBody(r, &body); err != nil {
		return nil, err
	}
	order := server.Order{
		User: body.User, Client: body.Client, Scope: body.Scope, Audience: body.Audience,
		Org: body.Org, Nonce: body.Nonce, Claims: body.Claims,
	}
	if body.ExpiresIn != nil {
		// To an order, zero means the usual lifetime.
		order.ExpiresIn = cmp.Or(*body.ExpiresIn, -time.Nanosecond)
	}
	return s.Mint(order)
}

func listUsers(s *hosted.Issuer, _ *http.Request) (any, error) { return s.Directory().Users(-1), nil }

func putUser(s *hosted.Issuer, r *http.Request) (any, error) {
	name := r.PathValue("name")
	user := directory.User{Username: name}
	if err := readBody(r, &user); err != nil {
		return nil, err
	}
	if user.Username != name {
		return nil, fmt.Errorf("the path names the user %q and the body %q; leave username out of the body", name, user.Username)
	}
	if err := s.Directory().PutUser(user); err != nil {
		return nil, err
	}
	return s.Directory().User(name), nil
}

type membershipBody struct {
	Status string `yaml:"status" choices:"active,suspended"`
}

func putMembership(s *hosted.Issuer, r *http.Request) (any, error) {
	var body membershipBody
	if err := readBody(r, &body); err != nil {
		return nil, err
	}
	name := r.PathValue("name")
	if s.Directory().User(name) == nil {
		return nil, &refusal{http.StatusNotFound, "not_found", s.Directory().NoSuchUser(name).Error()}
	}
	if err := s.SetMembership(name, r.PathValue("org"), body.Status); err != nil {
		return nil, err
	}
	return s.Directory().User(name), nil
}

func putClient(s *hosted.Issuer, r *http.Request) (any, error) {
	id := r.PathValue("id")
	client := directory.Client{ID: id}
	if err := readBody(r, &client); err != nil {
		return nil, err
	}
	if client.ID != id {
		return nil, fmt.Errorf("the path names the client %q and the body %q; leave id out of the body", id, client.ID)
	}
	if err := s.PutClient(client); err != nil {
		return nil, err
	}
	return s.Directory().Client(id), nil
}

type autoLoginBody struct {
	User string `yaml:"user" json:"user"`
}

func putAutoLogin(s *hosted.Issuer, r *http.Request) (any, error) {
	var body autoLoginBody
	if err := readBody(r, &body); err != nil {
		return nil, err
	}
	return body, s.SetAutoLogin(body.User)
}
