package io.sippush.internal.wap;

import java.util.Optional;

/**
 * An initiator's answer to a result notification: a {@code resultnotification-response}, or a
 * {@code badmessage-response}. Real initiators leave out the push id and the address.
 *
 * @param code any four digits, since the initiator chooses them
 */
public record NotificationResponse(
    int code, Optional<String> description, Optional<String> pushId, Optional<String> address) {
  public boolean isSuccess() {
    return code / 1000 == 1;
  }
}
