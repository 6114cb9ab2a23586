package access

import (
	"errors"
	"slices"
)

// EntryConfig gives a role to one user, or to the members of a group.
type EntryConfig struct {
	// Subject is the user as the authenticator names them.
	Subject string `mapstructure:"subject"`
	// Group is one of the groups that the authenticator names.
	Group string `mapstructure:"group"`
	// Role is analyst, viewer, editor or admin.
	Role Role `mapstructure:"role"`
	// Tenants and Services narrow the role to their data.
	Tenants  []string `mapstructure:"tenants"`
	Services []string `mapstructure:"services"`
}

// Validate implements xconfmap.Validator.
func (e EntryConfig) Validate() error {
	if (e.Subject == "") == (e.Group == "") {
		return errors.New("an entry needs either subject or group")
	}
	return e.grant().Validate()
}

func (e EntryConfig) grant() Grant { return Grant{e.Role, e.Tenants, e.Services} }

// List says who may do what. Without one, whoever gets in is an admin.
type List []EntryConfig

// GrantOf returns a user's grant: that of their own entries, or else that of their groups'.
func (l List) GrantOf(subject string, groups []string) Grant {
	if len(l) == 0 {
		return Grant{Role: RoleAdmin}
	}
	var own, ofGroups Grant
	for _, entry := range l {
		if entry.Subject != "" && entry.Subject == subject {
			own = combine(own, entry.grant())
		} else if entry.Group != "" && slices.Contains(groups, entry.Group) {
			ofGroups = combine(ofGroups, entry.grant())
		}
	}
	if own.Role != "" {
		return own
	}
	return ofGroups
}

// Named returns those of some groups that the list names.
func (l List) Named(groups []string) []string {
	return slices.DeleteFunc(slices.Clone(groups), func(group string) bool {
		return !slices.ContainsFunc(l, func(entry EntryConfig) bool { return entry.Group == group })
	})
}

// combine never allows more than the two grants do: the higher role wins, and the data of one role adds up where
// a single grant can say so.
func combine(a, b Grant) Grant {
	switch {
	case !a.Role.Includes(b.Role):
		return b
	case a.Role != b.Role:
		return a
	case !b.IsNarrow():
		return b
	case slices.Equal(a.Services, b.Services):
		a.Tenants = union(a.Tenants, b.Tenants)
	case slices.Equal(a.Tenants, b.Tenants):
		a.Services = union(a.Services, b.Services)
	}
	return a
}

// union takes an empty list for all.
func union(a, b []string) []string {
	if len(a) == 0 || len(b) == 0 {
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}
