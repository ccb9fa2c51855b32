/* A PKCS#11 module that passes calls on to SoftHSM, records each login, and plays the cards that SoftHSM cannot.
 *
 *   WATCHED_MODULE         SoftHSM's library
 *   WATCHED_LOG            gains a line for each C_Login: the kind of user, then the PIN or "pad"
 *   WATCHED_FLAGS          token flags to add, in hex
 *   WATCHED_SIGNATURE_PIN  the key's own PIN, where that is not the token's
 *   WATCHED_FAULTY         spoils each signature
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef unsigned long word;
enum { GET_TOKEN_INFO = 6, LOGIN = 18, SIGN = 43, FUNCTIONS = 68 };
enum { FLAGS_OFFSET = 96, CONTEXT_SPECIFIC = 2, PIN_INCORRECT = 0xa0 };
static struct list { unsigned char version[2]; void *functions[FUNCTIONS]; } *real, ours;

static word get_token_info(word slot, char *info) {
    word result = ((word (*)(word, char *))real->functions[GET_TOKEN_INFO])(slot, info);
    if (getenv("WATCHED_FLAGS")) *(word *)(info + FLAGS_OFFSET) |= strtoul(getenv("WATCHED_FLAGS"), NULL, 16);
    return result;
}

static word login(word session, word user, const char *pin, word length) {
    FILE *log = fopen(getenv("WATCHED_LOG"), "a");
    fprintf(log, "%s %.*s\n", user == CONTEXT_SPECIFIC ? "key" : "user", pin ? (int)length : 3, pin ? pin : "pad");
    fclose(log);
    const char *own = user == CONTEXT_SPECIFIC ? getenv("WATCHED_SIGNATURE_PIN") : NULL;
    if (pin && own && (length != strlen(own) || memcmp(pin, own, length))) return PIN_INCORRECT;
    if (!pin || own) pin = "123456", length = 6;
    return ((word (*)(word, word, const char *, word))real->functions[LOGIN])(session, user, pin, length);
}

static word sign(word session, char *data, word length, char *signature, word *size) {
    word result = ((word (*)(word, char *, word, char *, word *))real->functions[SIGN])(session, data, length, signature, size);
    if (signature && getenv("WATCHED_FAULTY")) signature[5] ^= 1;
    return result;
}

word C_GetFunctionList(struct list **list) {
    ((word (*)(struct list **))dlsym(dlopen(getenv("WATCHED_MODULE"), RTLD_NOW), "C_GetFunctionList"))(&real);
    ours = *real;
    ours.functions[GET_TOKEN_INFO] = get_token_info;
    ours.functions[LOGIN] = login;
    ours.functions[SIGN] = sign;
    *list = &ours;
    return 0;
}
