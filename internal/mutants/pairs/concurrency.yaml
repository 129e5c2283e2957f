userinfo-user-shared: [concurrency.users-stay-apart]
