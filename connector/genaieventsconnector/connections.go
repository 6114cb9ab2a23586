package genaieventsconnector

import "github.com/hashicorp/golang-lru/v2/simplelru"

const maxConnections = 50_000

// connections remembers the transports of MCP servers, which an agent names only when it connects.
type connections struct {
	// transports has, under a server of "", the transport that all of a session's servers share.
	transports *simplelru.LRU[sightingKey, string]
}

func newConnections() connections {
	transports, _ := simplelru.NewLRU[sightingKey, string](maxConnections, nil) // Only a size below 1 fails.
	return connections{transports}
}

func connectionKey(e *event, server string) sightingKey {
	return newSightingKey(e.source.name+e.sender, e.session+" "+server)
}

// take learns from a connection, and completes a call of an MCP tool.
func (c connections) take(e *event) {
	server, transport := textOf(e.attributes, keyMCPServer), textOf(e.attributes, keyMCPTransport)
	switch {
	case e.role == roleConnection:
		if server != "" {
			c.transports.Add(connectionKey(e, server), transport)
		}
		if shared, ok := c.transports.Get(connectionKey(e, "")); ok && shared != transport {
			transport = ""
		}
		c.transports.Add(connectionKey(e, ""), transport)
	case e.role == roleTool && transport == "" && textOf(e.attributes, keyMCPMethod) != "":
		known, ok := c.transports.Get(connectionKey(e, server))
		if !ok {
			known, _ = c.transports.Get(connectionKey(e, ""))
		}
		e.put(keyMCPTransport, known)
	}
}
