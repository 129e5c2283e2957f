package rpclient

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/opvet/opvet/rpclient/internal/chrome"
	"github.com/opvet/opvet/rpclient/internal/scriptless"
)

// embed waits for the frame's first message, or until the frame is calm without one.
func (v *browserVisit) embed() error {
	parent, err := v.embeddingAddress()
	if err != nil {
		return err
	}
	if err := v.tab.Navigate(v.ctx, parent); err != nil {
		return err
	}
	vigil := v.tab.Watch(v.driver.patience)
	for settled := false; !settled; {
		snapshot, err := v.tab.Look(v.ctx, v.driver.patience)
		if err != nil {
			return err
		}
		received, err := v.tab.Message(v.ctx, v.driver.patience)
		if err != nil {
			return err
		}
		var message *Message
		if err := json.Unmarshal(received, &message); err != nil || message != nil {
			v.receive(message)
			return err
		}
		if settled, err = vigil.Settled(v.ctx, snapshot, chrome.Expected); err != nil {
			return err
		}
	}
	return v.finishFrame()
}

// finishFrame lists what a frame that posted nothing was sent.
func (v *browserVisit) finishFrame() error {
	v.wire.Lock()
	exchange := v.current
	v.wire.Unlock()
	if exchange == nil {
		return errors.New("the browser refused to load the provider's page in a frame")
	}
	address, err := url.Parse(exchange.URL)
	if err != nil {
		return err
	}
	document, err := scriptless.Parse(address, exchange.Status, exchange.Header, exchange.Body)
	if err != nil {
		return err
	}
	decision := v.walker.Decide(document, 0)
	decision.Stop = "the frame posted no message"
	return v.finish(shownPage{document: document, exchange: exchange, html: string(exchange.Body)}, decision)
}

func (v *browserVisit) embeddingAddress() (string, error) {
	origin, err := parseWebAddress(v.visit.Embed.Origin)
	if err != nil {
		return "", fmt.Errorf("the embedding page's origin: %w", err)
	}
	return origin.Scheme + "://" + canonicalHost(origin) + "/opvet-embedding", nil
}

// isEmbedding tells the embedding page from a frame that breaks out of it.
func (v *browserVisit) isEmbedding(address *url.URL) bool {
	parent, _ := v.embeddingAddress()
	return address.String() == parent
}

func (v *browserVisit) serveEmbedding() (*chrome.Response, error) {
	body, err := chrome.EmbeddingPage(v.start.String(), v.visit.Embed.Post)
	return &chrome.Response{Status: http.StatusOK, Header: http.Header{"Content-Type": {"text/html; charset=utf-8"}}, Body: body}, err
}
