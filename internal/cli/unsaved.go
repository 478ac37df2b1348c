package cli

// unsavedHint reminds a person, though not a script, that the result went nowhere.
func (s *session) unsavedHint(flags string) string {
	if s.flags.json || s.flags.quiet || s.flags.report != "" {
		return ""
	}
	return "nothing was written; name an output with " + flags
}
