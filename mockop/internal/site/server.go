package site

import (
	"io"
	"log"
	"net/http"
	"time"
)

// Limits on clients. Endpoints limit bodies themselves.
const (
	maxHeaderBytes = 256 << 10
	headerTimeout  = 10 * time.Second
	requestTimeout = 30 * time.Second
	// responseTimeout leaves room for the faults that answer late.
	responseTimeout = 5 * time.Minute
	idleTimeout     = 2 * time.Minute
)

// Server returns an HTTP server for the site, which drops slow clients and writes its own troubles to errorLog.
func (s *Site) Server(errorLog io.Writer) *http.Server {
	return &http.Server{
		Handler:           s,
		MaxHeaderBytes:    maxHeaderBytes,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       requestTimeout,
		WriteTimeout:      responseTimeout,
		IdleTimeout:       idleTimeout,
		ErrorLog:          log.New(errorLog, "", 0),
	}
}
