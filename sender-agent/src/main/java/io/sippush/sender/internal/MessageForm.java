package io.sippush.sender.internal;

import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.SipResponse;
import java.util.function.Consumer;

/** How the server has a push written. Embedders get {@link #SIP_PUSH}. */
public sealed interface MessageForm {
  MessageForm SIP_PUSH = new SipPush(true);

  /** The reason with which content is refused unsent, if it may not be hosted. */
  String DOES_NOT_FIT = "it does not fit a MESSAGE";

  /** As SIP Push 8.1.2 has it. */
  record SipPush(boolean mayHost) implements MessageForm {}

  /**
   * An RFC 3428 MESSAGE with nothing of SIP Push in it, whose answer says nothing of push
   * resources.
   *
   * @param maxSize of the whole request, in bytes
   * @param onAnswer sees the final response, on the SIP thread
   */
  record Plain(String callId, Headers headers, int maxSize, Consumer<SipResponse> onAnswer)
      implements MessageForm {}
}
