package io.sippush.receiver;

import io.sippush.internal.sip.message.MediaType;

/** What an application answered to a push. */
record Reply(String type, byte[] bytes) {
  /** It travels in a SIP response, which cannot change from UDP to TCP. */
  private static final int MAX_SIZE = 8 * 1024;

  Reply {
    type = MediaType.checked(type);
    if (bytes.length > MAX_SIZE) {
      throw new IllegalArgumentException(
          "a reply has at most " + MAX_SIZE + " bytes, not " + bytes.length);
    }
  }
}
