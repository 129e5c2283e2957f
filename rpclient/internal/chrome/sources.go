package chrome

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"sync"

	"github.com/go-rod/rod/lib/proto"

	"github.com/opvet/opvet/rpclient/internal/webfetch"
)

// sources remembers where a tab's requests come from, which Chromium does not
// tell. It goes by the answers given, since a page's events may follow its requests.
type sources struct {
	mu sync.Mutex
	// documents holds the page that each frame shows or is loading.
	documents map[proto.PageFrameID]*webfetch.Page
	// redirected holds, by the request that was redirected, what is known of the next.
	redirected map[proto.FetchRequestID]webfetch.Metadata
	// typed says that the window's next request comes from no page.
	typed bool
}

var destinations = map[Purpose]string{
	ForWindow: webfetch.Document, ForFrame: webfetch.Frame, ForScript: "script", ForStyle: "style", ForImage: "image",
	ForData: "empty", ForNothing: "empty",
}

func (s *sources) expectTyped(typed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.typed = typed
}

func (s *sources) describe(paused *proto.FetchRequestPaused, request *Request, window proto.TargetTargetID) webfetch.Metadata {
	s.mu.Lock()
	defer s.mu.Unlock()
	navigates := request.Purpose <= ForFrame
	own := cmp.Or(s.documents[paused.FrameID], s.documents[proto.PageFrameID(window)], &webfetch.Page{URL: request.URL})
	if request.Purpose == ForFrame && s.documents[paused.FrameID] == nil && s.documents != nil {
		parent := cmp.Or(s.foreignPageAt(namedSource(request.Header), own), own)
		own = &webfetch.Page{URL: parent.URL, Parent: parent}
		s.documents[paused.FrameID] = own
	}
	metadata, redirected := s.redirected[paused.RedirectedRequestID]
	delete(s.redirected, paused.RedirectedRequestID)
	if !redirected {
		metadata = webfetch.Metadata{Initiator: own.URL, Dest: destinations[request.Purpose], Mode: "no-cors"}
		switch {
		case navigates:
			// One frame may navigate another, which only the headers show.
			metadata.Initiator = cmp.Or(namedSource(request.Header), own.URL)
			metadata.Mode, metadata.Posted = "navigate", request.Method == http.MethodPost
		case request.Purpose == ForData || request.Header.Get("Origin") != "":
			metadata.Mode = "cors"
		}
		if request.Purpose == ForWindow && s.typed {
			metadata.Initiator, s.typed = nil, false
		}
	}
	if navigates {
		own = own.Parent
	}
	// A CORS request has credentials only if it asks for them.
	credentials := metadata.Mode != "cors" || request.Header.Get("Cookie") != ""
	metadata.ThirdParty = credentials && !own.Encloses(request.URL)
	return metadata
}

// foreignPageAt returns a frame's page of source's origin, unless top has that origin.
func (s *sources) foreignPageAt(source *url.URL, top *webfetch.Page) *webfetch.Page {
	if source == nil || webfetch.Origin(source) == webfetch.Origin(top.URL) {
		return nil
	}
	for _, page := range s.documents {
		if webfetch.Origin(page.URL) == webfetch.Origin(source) {
			return page
		}
	}
	return nil
}

func namedSource(header http.Header) *url.URL {
	for _, name := range []string{"Origin", "Referer"} {
		if source, err := url.Parse(header.Get(name)); err == nil && source.Host != "" {
			return source
		}
	}
	return nil
}

// note takes in an answer before the browser has it.
func (s *sources) note(paused *proto.FetchRequestPaused, request *Request, response *Response) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case response.Status/100 == 3 && response.Header.Get("Location") != "":
		if s.redirected == nil {
			s.redirected = map[proto.FetchRequestID]webfetch.Metadata{}
		}
		next := request.Metadata
		next.Via = append(slices.Clone(next.Via), request.URL)
		s.redirected[paused.RequestID] = next
	case response.Status == http.StatusNoContent:
	case request.Purpose == ForWindow:
		s.documents, s.redirected = map[proto.PageFrameID]*webfetch.Page{paused.FrameID: {URL: request.URL}}, nil
	case request.Purpose == ForFrame && s.documents[paused.FrameID] != nil:
		s.documents[paused.FrameID] = &webfetch.Page{URL: request.URL, Parent: s.documents[paused.FrameID].Parent}
	}
}
