# The workspace of raycluster.yaml and rayjob.yaml. It has a file of its own, so that deleting those keeps the results.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: ris-sweep-workspace
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 10Gi
