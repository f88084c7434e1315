package io.sippush.internal.sip;

import io.sippush.internal.sip.message.SipResponse;

/** What a session needs from the media that it carries. Called on the SIP thread. */
public interface SessionMedia {
  /** Our SDP, as last sent. */
  byte[] description();

  /** Whether a new offer from the peer leaves the media as they are. Any other gets 488. */
  boolean isUnchangedBy(byte[] offer);

  /** The session is over, and not because we asked. */
  void ended(String reason);

  /** A last chance to add to our 200 for the peer's BYE. */
  default SipResponse farewell(SipResponse ok) {
    return ok;
  }
}
