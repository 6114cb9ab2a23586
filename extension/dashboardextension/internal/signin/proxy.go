package signin

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

func peerOf(r *http.Request) netip.Addr {
	peer, _ := netip.ParseAddrPort(r.RemoteAddr) // a Unix socket has none
	return peer.Addr().Unmap().WithZone("")
}

func (g *Gate) isProxy(address netip.Addr) bool {
	return slices.ContainsFunc(g.proxies, func(network netip.Prefix) bool { return network.Contains(address) })
}

// userOfProxy takes a header only when it comes once: a proxy that adds to it would pass the caller's own along.
func (g *Gate) userOfProxy(r *http.Request) (user, bool) {
	if !g.isProxy(peerOf(r)) {
		return user{}, false
	}
	cfg := g.Config.Proxy.Get()
	names := r.Header.Values(cfg.UserHeader)
	if len(names) != 1 || names[0] == "" {
		return user{}, false
	}
	u := user{Name: names[0]}
	for group := range strings.SplitSeq(strings.Join(r.Header.Values(cfg.GroupsHeader), ","), ",") {
		if group = strings.TrimSpace(group); group != "" {
			u.Groups = append(u.Groups, group)
		}
	}
	return u, true
}

// addressOf returns where a request comes from, for counting failed tries. One IPv6 host has a whole network.
func (g *Gate) addressOf(r *http.Request) string {
	address := peerOf(r)
	if g.isProxy(address) {
		hops := strings.Join(r.Header.Values("X-Forwarded-For"), ",")
		if last, err := netip.ParseAddr(strings.TrimSpace(hops[strings.LastIndexByte(hops, ',')+1:])); err == nil {
			address = last.Unmap()
		}
	}
	if network, err := address.Prefix(64); err == nil {
		return network.String()
	}
	return address.String()
}
